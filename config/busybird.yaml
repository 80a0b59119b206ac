# What `npm start` runs. It needs no network. docs/config.md explains every key.

timelines:
  home:
    filters:
      - type: level
        add: 1

inputs:
  sample:
    type: rss
    url: ./sample-feed.xml # or the address of a real feed
    every: 30m
    to: home

outputs:
  api:
    type: web-api
  reader:
    type: web-ui
