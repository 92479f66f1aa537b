# From the root of a checkout: docker build -f docker/Dockerfile -t ssray:0.3.0 .
FROM python:3.13.0-slim-bookworm

# KubeRay's health checks call wget.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends libgomp1 wget \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 ssray \
    && install -d -o ssray -g ssray /results

COPY pyproject.toml constraints.txt README.md LICENSE /src/
COPY conf /src/conf
COPY ssray /src/ssray
COPY docker/compile_kernels.py /src/
# On x86-64, --build-arg EXTRAS=sklearn,trees,jobs,glmnet adds glmnet.
ARG EXTRAS=sklearn,trees,jobs
RUN pip install --no-cache-dir --constraint /src/constraints.txt "/src[$EXTRAS]"

USER 1000
WORKDIR /results
ENV SSRAY_RESULTS=/results \
    RAY_AUTH_MODE=token \
    RAY_USAGE_STATS_ENABLED=0 \
    RAY_USAGE_STATS_REPORT_URL=disabled:
# The empty file stops Ray from asking cloud metadata services where it is.
RUN echo '{}' > "$HOME/ray_bootstrap_config.yaml" \
    && python /src/compile_kernels.py

CMD ["ssray", "--help"]
