# From the repository's root: docker build -f deploy/Dockerfile -t crossbook .
FROM python:3.11-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/crossbook && /opt/crossbook/bin/pip install --no-cache-dir .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --no-create-home crossbook && install -d -o crossbook -g crossbook /data
COPY --from=build /opt/crossbook /opt/crossbook
ENV PATH=/opt/crossbook/bin:$PATH CROSSBOOK_DATA_DIR=/data PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /data
EXPOSE 15000-15007 15010 15011 15019
ENTRYPOINT ["crossbook"]
CMD ["demo"]
