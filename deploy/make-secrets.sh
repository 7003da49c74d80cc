#!/bin/sh
# Makes the passwords that docker-compose.yml needs, and keeps those that exist.
# Each argument is one more login for the broker: sh deploy/make-secrets.sh gravure-1
set -eu
LC_ALL=C

for login; do
  case $login in
    '' | [!A-Za-z0-9]* | *[!A-Za-z0-9_.-]*)
      echo "error: '$login' cannot be a login: start with a letter or a digit," \
        "and go on with letters, digits, '_', '.' and '-'" >&2
      exit 2
      ;;
  esac
done

# Compose mounts each file as it is, and the containers run as different users. So the files are
# readable by all, and the folder around them keeps this machine's other users out.
folder=$(dirname "$0")/secrets
umask 022
mkdir -p "$folder/mqtt"
chmod 700 "$folder"

make_secret() {
  [ ! -s "$folder/$1" ] || return 0
  secret=$(od -An -v -N16 -tx1 /dev/urandom | tr -d ' \n')
  if [ ${#secret} -ne 32 ]; then
    echo "error: got no random bytes from /dev/urandom" >&2
    exit 1
  fi
  echo "$secret" >"$folder/$1"
  echo "Made $folder/$1"
}

for name in postgres dashboard-admin grafana-admin; do
  make_secret "$name"
done
for login in monitor dashboard gateway simulator health "$@"; do
  make_secret "mqtt/$login"
done
if [ ! -e "$folder/notifications.env" ]; then
  echo "# NAME='URL' for each url_env under [notifications]" >"$folder/notifications.env"
fi
