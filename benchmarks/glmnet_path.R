# The logistic Lasso path for solver_worker.py. Arguments: input form, tolerance, repeats, number of columns.
suppressMessages(library(glmnet))
arguments <- commandArgs(TRUE)
numbers <- function(name) readBin(paste0(name, ".bin"), "double", 1e7)
y <- numbers("y")
weight <- numbers("weight")
grid <- numbers("grid")
X <- sparseMatrix(numbers("i"), numbers("j"), x = numbers("x"), dims = c(length(y), as.integer(arguments[4])))
if (arguments[1] != "sparse") X <- as.matrix(X)
glmnet.control(fdev = 0, devmax = 1)
seconds <- c()
for (turn in seq_len(as.integer(arguments[3]))) {
  seconds[turn] <- system.time(
    fit <- glmnet(X, cbind(1 - y, y), "binomial", weights = weight, lambda = grid, standardize = FALSE,
                  thresh = as.numeric(arguments[2]), maxit = 1e8)
  )[["elapsed"]]
}
writeBin(as.vector(as.matrix(coef(fit))), "path.bin")
writeBin(seconds, "seconds.bin")
