# A full-text feed for a site that has none. Put in the page and its selectors, and check them with "busybird preview".
# Then give your feed reader http://127.0.0.1:5000/timelines/council/feed.atom

inputs:
  council:
    type: scrape
    url: https://example.org/news/
    items: article
    fields:
      text: h2
      link: h2 a@href
    every: 6h
    to: council

timelines:
  council:
    filters:
      - type: full-text

# If the page changes and the selectors stop matching, the feed says so.
alerts:
  to: council

outputs:
  feed:
    type: feed
