# Of a run of builds, keep only the last for each project. Read it at http://127.0.0.1:5000/
# Have your build server post each result, with the name of the project as the author:
#   curl -d '{"author":"site","text":"site: build 7 passed"}' http://127.0.0.1:5000/timelines/builds/statuses.json

timelines:
  builds:
    filters:
      - name: last of a burst
        type: hold
        by: "{{ author }}"
        quiet: 10m
        # A project that never falls quiet is still heard of once an hour.
        for: 1h
        keep: last

outputs:
  api:
    type: web-api
  reader:
    type: web-ui

tests:
  - name: each project's last build is kept
    into: builds
    given:
      - { author: site, text: site 7 failed }
      - { author: app, text: app 3 passed }
      - { wait: 9m }
      - { author: site, text: site 8 passed }
      - { wait: 11m }
    expect:
      kept: [app 3 passed, site 8 passed]
      dropped: [site 7 failed]
