# New releases of the software that you run, on your phone, and never at night.
# Install the ntfy app, subscribe to a topic that is hard to guess, and set NTFY_TOPIC to it.
# "busybird send phone" tries that. Releases that are already out when you start are stored, but not sent.

inputs:
  releases:
    type: rss
    every: 1h
    to: releases
    urls:
      - https://github.com/nodejs/node/releases.atom
      - https://github.com/caddyserver/caddy/releases.atom
      - https://github.com/syncthing/syncthing/releases.atom

timelines:
  releases:
    filters:
      - name: no previews
        type: drop
        when: text.matches(r"(?i)\b(alpha|beta|rc|nightly)[.\d]*\b")
      - name: security fixes ring louder
        type: level
        add: 1
        when: mentions(["security", "CVE"])

outputs:
  phone:
    type: ntfy
    topic: ${NTFY_TOPIC}
    quiet_hours: 22:00-07:00

tests:
  - name: previews go, and security fixes rise
    into: releases
    given:
      - v2.0.0-rc.1
      - v2.0.0-beta2
      - v1.9.0
      - { text: v1.8.3, content: Fixes CVE-2026-0001. }
    expect:
      dropped: [v2.0.0-rc.1, v2.0.0-beta2]
      level: { v1.9.0: 0, v1.8.3: 1 }
