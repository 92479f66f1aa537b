# A head with workers on one machine. docs/clusters.md shows how to start it and submit a job.
name: ssray

x-node: &node
  image: ssray:0.3.0
  init: true
  shm_size: 2gb
  restart: unless-stopped
  cap_drop: [ALL]
  environment:
    RAY_AUTH_MODE: token
    RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set RAY_AUTH_TOKEN to a long random string}

services:
  head:
    <<: *node
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command: ray start --head --block --port=6379 --num-cpus=0 --dashboard-host=0.0.0.0
    ports:
      - "127.0.0.1:8265:8265"
    volumes:
      - results:/results
    healthcheck:
      test: [CMD, ray, health-check, --address=head:6379]
      interval: 10s
      timeout: 20s
      retries: 6

  worker:
    <<: *node
    pull_policy: never
    command: ray start --block --address=head:6379 --num-cpus=${WORKER_CPUS:-1}
    depends_on:
      head:
        condition: service_healthy
    deploy:
      replicas: 2

volumes:
  results:
