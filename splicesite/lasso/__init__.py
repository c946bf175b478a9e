"""The statistics, with no DNA in it: penalised paths, weight rules, selection and estimators."""
