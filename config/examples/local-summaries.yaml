# Summaries from a local model: each new entry gets one sentence above its content, and security holes are raised.
# With Ollama, run `ollama pull qwen3`. For llama.cpp, set LLM_URL=http://127.0.0.1:8080/v1.
# Set FEED_URL, try the questions with `busybird preview`, and read at http://127.0.0.1:5000/

inputs:
  news:
    type: rss
    url: ${FEED_URL}
    to: home

timelines:
  home:
    filters:
      - name: ask the model
        type: llm
        url: ${LLM_URL:-http://127.0.0.1:11434/v1}
        model: ${LLM_MODEL:-qwen3}
        ask:
          summary: What happened, in one sentence?
          urgent: { type: boolean, question: "Is this a security hole in Linux, OpenSSH or nginx?" }
      # Backfill has no answers, and neither has a status that came while the model was down.
      - name: show the summary
        type: set
        when: has(status.llm)
        fields:
          content: "<p><em>{{ llm.summary | escape }}</em></p>{{ content_html }}"
      - name: urgent
        type: level
        add: 2
        when: has(status.llm) && status.llm.urgent

outputs:
  reader:
    type: web-ui
