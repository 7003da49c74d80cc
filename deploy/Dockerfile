# From the top of the repository: docker build --file deploy/Dockerfile --tag restroll .

FROM python:3.11.14-slim-bookworm AS build
WORKDIR /src
COPY pyproject.toml README.md LICENSE ./
COPY shared shared
COPY services services
RUN python -m venv /opt/restroll && /opt/restroll/bin/pip install --no-cache-dir '.[notify]'

FROM python:3.11.14-slim-bookworm
# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --uid 10001 --user-group --home-dir /tmp --no-create-home restroll \
    && install -d -o restroll -g restroll /var/lib/restroll /var/lib/metrics-token
COPY --from=build /opt/restroll /opt/restroll
COPY --chown=10001 deploy/start-dashboard.sh /opt/restroll/
ENV PATH=/opt/restroll/bin:$PATH PYTHONUNBUFFERED=1 RESTROLL_DATA_DIR=/var/lib/restroll
USER 10001:10001
# Here every command finds restroll.toml without --config.
WORKDIR /etc/restroll
EXPOSE 8080
CMD ["restroll", "serve"]
