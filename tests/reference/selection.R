# Writes selection_input.csv and selection_fits.json. Run it in this folder.
suppressMessages({library(glmnet); library(survival); library(splines); library(jsonlite)})
set.seed(14)
n <- 200
x <- round(matrix(rnorm(n * 6), n) + 0.5 * rnorm(n), 3); colnames(x) <- paste0("x", 1:6)
d <- data.frame(x, stage = sample(c("a", "b", "c"), n, TRUE), site = sample(c("k", "l", "m"), n, TRUE))
eta <- drop(x %*% c(0.8, -0.5, 0.3, 0.15, 0, 0)) + 0.8 * (d$stage == "c")
d$death <- rbinom(n, 1, plogis(eta)); d$sbp <- round(120 + 6 * eta + rnorm(n, 0, 9), 1)
d$days <- round(1000 * rexp(n, exp(eta / 2)), 4); d$month <- ceiling(d$days / 100)
d$rare <- as.integer(seq_len(n) %in% which(d$death == 0)[1:8]); d$fold <- rep(1:5, n / 5)
write.csv(d, "selection_input.csv", row.names = FALSE, quote = FALSE)
responses <- list(binary = d$death, continuous = d$sbp, survival = Surv(d$days, d$death))
families <- c(binary = "binomial", continuous = "gaussian", survival = "cox")
paths <- list(); steps <- list()
for (kind in names(families)) for (alpha in c(1, 0.4)) {
  y <- responses[[kind]]
  grid <- glmnet(x, y, families[[kind]], alpha = alpha, thresh = 1e-14)$lambda
  fit <- cv.glmnet(x, y, family = families[[kind]], alpha = alpha, foldid = d$fold, lambda = grid, thresh = 1e-14)
  paths[[length(paths) + 1]] <- list(outcome = kind, alpha = alpha, count = length(grid), largest = grid[1],
    chosen = fit$lambda.min, slopes = tail(as.numeric(coef(fit, "lambda.min")), 6))
}
for (right in c("x1 + x2 + x3 + x4 + x5 + x6 + stage + site", "ns(x1, df=3) + x2*stage + x5*x6 + ns(x4, df=2)")) {
  fits <- list(binary = glm(as.formula(paste("death ~", right)), binomial, d), continuous = lm(as.formula(paste("sbp ~", right)), d),
               survival = coxph(as.formula(paste("Surv(month, death) ~", right)), d))
  for (kind in names(fits)) for (level in c(0, 0.05, 0.5)) {
    fit <- fits[[kind]]
    if (level == 0) fit <- step(fit, trace = 0)
    while (level > 0 && max((p <- (tests <- drop1(fit, test = "Chisq"))[-1, ncol(tests)])) > level)
      fit <- update(fit, paste(". ~ . -", rownames(tests)[-1][which.max(p)]))
    steps[[length(steps) + 1]] <- list(outcome = kind, formula = right, threshold = level,
      slopes = unname(coef(fit)[names(coef(fit)) != "(Intercept)"]))
  }
}
# Firth's penalty by brute force, on coxph's own likelihood and information.
penalised <- function(beta) {
  fit <- coxph(Surv(month, death) ~ x1 + x2 + rare, d, init = beta, iter.max = 0)
  -fit$loglik[2] + 0.5 * log(det(fit$var))
}
firth <- optim(c(0, 0, 0), penalised, method = "BFGS", control = list(reltol = 1e-15, ndeps = rep(1e-5, 3)))$par
write(toJSON(list(paths = paths, steps = steps, firth = firth), auto_unbox = TRUE, digits = 9), "selection_fits.json")
