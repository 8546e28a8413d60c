# Build from the project's root:  docker build -f docker/Dockerfile -t nwo-toets .
# Run on the current folder:      docker run --rm -v "$PWD:/data" nwo-toets run nwo.toml
# To reuse the cache, add:        --hostname nwo -e NWO_KEY_FOLDER=/key -v nwo-key:/key
# PDAL, which reads EPT, has no wheel, so it comes from conda-forge.
FROM condaforge/miniforge3

RUN conda install --yes python=3.12 python-pdal && conda clean --all --yes

COPY pyproject.toml README.md LICENSE /src/
COPY assessment /src/assessment
COPY geo /src/geo
COPY pipeline /src/pipeline
RUN pip install --no-cache-dir "/src[dask,pdal]"

# Writable for any user, who can then keep the compiled kernels and the font list.
ENV NUMBA_CACHE_DIR=/tmp/numba MPLCONFIGDIR=/tmp/matplotlib
WORKDIR /data
ENTRYPOINT ["nwo"]
CMD ["--help"]
