# A repository's releases, new issues and failed workflows on your phone. Its other events wait in the reader.
# Set NTFY_TOPIC, and HOOK_SECRET to the output of: openssl rand -hex 24
# Have a proxy with TLS pass /hooks/, and nothing else, to the router. Then, under the repository's Settings > Webhooks,
# add https://YOUR-HOST/hooks/repo with that secret. If GitHub's ping does not arrive, "busybird status" says why.

inputs:
  repo:
    type: webhook
    sender: github
    secret: ${HOOK_SECRET}
    to: code

timelines:
  code:
    filters:
      - name: worth a look now
        type: level
        add: 1
        when: >-
          ("release" in tags && "published" in tags) ||
          ("issues" in tags && "opened" in tags) ||
          ("workflow_run" in tags && "failure" in tags)

outputs:
  reader:
    type: web-ui
  phone:
    type: ntfy
    topic: ${NTFY_TOPIC}
    when: level >= 1

tests:
  - name: a failure rings, and a success does not
    into: code
    given:
      - { text: failed, tags: [workflow_run, completed, failure] }
      - { text: passed, tags: [workflow_run, completed, success] }
      - { text: released, tags: [release, published] }
    expect:
      level: { failed: 1, passed: 0, released: 1 }
