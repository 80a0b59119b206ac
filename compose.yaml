# docs/operations.md tells how to sign in, and how to keep the config in a folder of your own.
services:
  busybird:
    build:
      context: .
      args:
        PACKAGES: ${BUSYBIRD_PACKAGES:-} # such as apprise
    restart: unless-stopped
    init: true # reaps what the commands of exec plugins leave behind
    user: ${BUSYBIRD_USER:-1000:1000}
    ports:
      - 127.0.0.1:${BUSYBIRD_HOST_PORT:-5000}:5000 # plain HTTP, so only this machine and its proxy reach it
    volumes:
      # A folder, and never the config alone: an edit replaces that file, which a mount of it would not allow.
      - ${BUSYBIRD_FOLDER:-busybird}:/var/lib/busybird
    stop_grace_period: 30s

volumes:
  busybird:
