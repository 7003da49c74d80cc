#!/bin/sh
# The dashboard's container: make the first user and Prometheus's token if they are missing.
set -eu
config=--config=/etc/restroll/restroll.toml
token=/var/lib/metrics-token/token

users=$(restroll user list --json "$config")
if [ "$users" = "[]" ]; then
  restroll user add admin --role engineer --password-stdin "$config" </run/secrets/dashboard-admin
fi

# The accounts and the token's file are on two volumes, and either may be new.
tokens=$(restroll user token list --json "$config")
case $tokens in
  *'"prometheus"'*) [ -s "$token" ] || restroll user token revoke prometheus "$config" ;;
  *) rm -f "$token" ;;
esac
if [ ! -s "$token" ]; then
  restroll user token add prometheus "$config" >"$token"
  chmod 644 "$token" # Prometheus runs as another user; only these two containers have the volume
fi

exec restroll serve --only dashboard "$config"
