FROM python:3.12-slim

ENV PYTHONUNBUFFERED=1 CROSSCUT_HOME=/var/lib/crosscut NUMBA_CACHE_DIR=/var/cache/crosscut

COPY requirements.txt /src/
RUN pip install --no-cache-dir -r /src/requirements.txt
COPY . /src
RUN pip install --no-cache-dir --no-deps /src \
    && useradd --uid 10001 --no-create-home --home-dir "$CROSSCUT_HOME" crosscut \
    && install -d -o crosscut -m 0700 "$CROSSCUT_HOME" "$NUMBA_CACHE_DIR"

USER crosscut
WORKDIR /var/lib/crosscut
# Compiled now, so that a new container's first run does not wait for it.
RUN python -m solver.engine.kernels

# The secret key and, without DATABASE_URL, the database.
VOLUME /var/lib/crosscut
EXPOSE 8000
ENTRYPOINT ["crosscut"]
CMD ["serve", "--host", "0.0.0.0"]
