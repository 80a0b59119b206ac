# Hear of a nightly backup only when it did not run, and once more when it runs again.
# Set NTFY_TOPIC, and PING_SECRET to the output of: openssl rand -hex 24
# End the job with a ping, which makes no status:
#   restic backup /home && curl -fsS --retry 5 "http://127.0.0.1:5000/hooks/backup/$PING_SECRET"
# Text that is posted to the same address becomes a status, and counts as a sign of life too.

inputs:
  backup:
    type: webhook
    secret: ${PING_SECRET}
    # A day, and two hours for a slow night.
    expect_every: 26h
    to: home

timelines:
  home: {}

outputs:
  phone:
    type: ntfy
    topic: ${NTFY_TOPIC}
