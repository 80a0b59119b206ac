# Only what took off: each story of Hacker News waits six hours, and is kept if it has 100 points by then.
# Read it at http://127.0.0.1:5000/ and see what is waiting with `busybird held`.

inputs:
  news:
    type: rss
    url: https://news.ycombinator.com/rss
    to: home

timelines:
  home:
    filters:
      - name: let the votes come in
        type: hold
        for: 6h
      - name: points
        type: lookup
        url: https://hn.algolia.com/api/v1/search?tags=story&restrictSearchableAttributes=url&query={{ link }}
        rate: 1/s
        # `refilter` then judges a story by the points that it had at the time.
        cache: 30d
        fields:
          points: "{{ answer.hits[0].points | default: 0 }}"
      # A story whose lookup failed has no points, and is kept.
      - name: did not take off
        type: drop
        when: has(status.points) && status.points < 100

outputs:
  reader:
    type: web-ui

tests:
  - name: nothing is looked up before its six hours are over
    into: home
    given:
      - { text: a new story }
      - { wait: 5h }
    expect:
      held: [a new story]
