# gpiod and PyYAML have no wheels for 32-bit ARM, so the first stage has a compiler.
FROM python:3.13 AS build
COPY pyproject.toml README.md LICENSE /src/
COPY custom_components/is31fl/core /src/custom_components/is31fl/core
COPY bridge /src/bridge
RUN python -m venv /opt/is31fl && /opt/is31fl/bin/pip install --no-cache-dir --no-compile '/src[gpio]'

FROM python:3.13-slim
COPY --from=build /opt/is31fl /opt/is31fl
# The base image has no byte code, and our user could not write any: each start would compile anew.
# It is not tied to the files' times, which some builders round as they store a layer.
RUN python -m compileall -q -f --invalidation-mode unchecked-hash -x '/(test|tests|pip)/' \
  "$(python -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')" /opt/is31fl/lib
RUN useradd --uid 1000 is31fl && install -d -o is31fl /state
USER is31fl
ENV STATE_DIRECTORY=/state
VOLUME /state
ENTRYPOINT ["/opt/is31fl/bin/is31fl2mqtt"]
CMD ["run", "-c", "/config/is31fl.yaml"]
