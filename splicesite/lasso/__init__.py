"""The statistics, with no DNA in it: penalised paths, weight rules, selection and estimators.

A fit takes these steps:

1. `estimators` and `estimator_base` read the `options` and groups, and `folds` reads the rows and holds some out.
2. `methods` runs a method's stages. Between two stages, it turns the coefficients into penalty weights.
3. In each stage, `selection` traces a path of strengths on the folds, and chooses one by `metrics`.
4. At each strength, `solver` minimises one of `losses` plus one of `penalties`, asking `matrices` only for products.
   Its steps come from a `quadratic` model, solved by `active_set`, `block_descent` or `sparse_descent`.
5. `intervals` says how sure the chosen model's metrics are.
"""
