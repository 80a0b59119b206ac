# One mail at seven with all that came since the last one. A morning with no news has no mail.
# Put in your zone and mail server, and set SMTP_PASSWORD. "busybird send morning" tries them.
# It needs no daemon: run "busybird poll" from cron every hour, on the hour.

settings:
  time_zone: Europe/Berlin

inputs:
  blogs:
    type: rss
    every: 1h
    to: digest
    urls:
      - https://nodejs.org/en/feed/blog.xml
      - https://blog.rust-lang.org/feed.xml

timelines:
  digest:
    filters:
      - type: clean-links
      - type: dedupe
    retention:
      max_age: 90d

outputs:
  morning:
    type: email
    digest: 0 7 * * *
    ack: true # what was mailed counts as read, so retention may cut it
    subject: "Good morning: {{ count }} to read"
    host: smtp.example.org
    username: me@example.org
    password: ${SMTP_PASSWORD}
    to: me@example.org
