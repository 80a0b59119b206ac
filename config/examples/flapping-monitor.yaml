# Hear of an outage only if it lasts five minutes, and of a recovery only if you heard of the outage.
# Set NTFY_TOPIC, and have your monitor post each change, with the name of the service as the author:
#   curl -d '{"author":"nas","text":"nas is down"}' http://127.0.0.1:5000/timelines/monitor/statuses.json
# "busybird held" shows the outages that are still young.

timelines:
  monitor:
    filters:
      - name: still down after five minutes
        type: hold
        by: "{{ author }}"
        for: 5m
        keep: first
        # A recovery within the five minutes takes the outage with it. A later one passes at once.
        cancel_when: text.endsWith("is up")

outputs:
  api:
    type: web-api
  phone:
    type: ntfy
    topic: ${NTFY_TOPIC}

tests:
  - name: a flap is dropped
    into: monitor
    given:
      - { author: nas, text: nas is down }
      - { wait: 1m }
      - { author: nas, text: nas is up }
      - { wait: 10m }
    expect:
      dropped: [nas is down, nas is up]
  - name: an outage that lasts is told once, and so is its end
    into: monitor
    given:
      - { author: nas, text: nas is down }
      - { wait: 1m }
      - { author: nas, text: nas is still down }
      - { wait: 5m }
      - { author: nas, text: nas is up }
    expect:
      kept: [nas is down, nas is up]
      dropped: [nas is still down]
