#!/bin/sh
# The broker's container: each file among the logins is a user's name and holds the password.
set -eu
umask 077
passwords=/mosquitto/data/passwords

for file in /mosquitto/logins/*; do
  if [ ! -r "$file" ] || ! password=$(tr -d '\r\n' <"$file") || [ -z "$password" ]; then
    echo "error: no password in $file; run deploy/make-secrets.sh" >&2
    exit 1
  fi
  printf '%s:%s\n' "${file##*/}" "$password"
done >"$passwords"
mosquitto_passwd -U "$passwords"

# Mosquitto wants to own its access list, and a mounted file belongs to the host's user.
cat /mosquitto/config/acl >/mosquitto/data/acl

exec mosquitto -c /mosquitto/config/mosquitto.conf
