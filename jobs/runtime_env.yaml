# For `ray job submit --runtime-env jobs/runtime_env.yaml --working-dir .`
# Ray sends the checkout, less what .gitignore lists, and installs whatever a node lacks of these
# packages. The cluster keeps its own Ray. Add python-glmnet if a job needs glmnet.
excludes:
  - /.git
  - /docs
  - /tests
pip:
  - --constraint ${RAY_RUNTIME_ENV_CREATE_WORKING_DIR}/constraints.txt
  - filelock
  - hydra-core
  - jinja2
  - matplotlib
  - numba
  - numpy
  - omegaconf
  - openpyxl
  - pandas
  - platformdirs
  - pyarrow
  - pyreadstat
  - pyyaml
  - rdata
  - rich
  - scikit-learn
  - scipy
  - statsmodels
  - threadpoolctl
  - xlrd
config:
  setup_timeout_seconds: 1200
