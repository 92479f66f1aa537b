# Makes separated_input.csv and separated_fits.csv: Rscript separated_fits.R
library(survival)
set.seed(1)
inputs <- fits <- NULL
for (case in 1:24) {
  kind <- c("rare", "constant", "aliased", "complete")[(case - 1) %% 4 + 1]
  n <- 40
  d <- data.frame(x1 = round(rnorm(n), 2), x2 = round(rnorm(n, 60, 10)), x3 = as.numeric(1:n <= 3))
  d$y <- rbinom(n, 1, plogis(d$x1 - 0.5))
  d$time <- round(rexp(n, exp(d$x1)), 1) + 0.1
  if (kind == "rare") d$y[1:3] <- 0
  if (kind == "constant") d$x3 <- 0
  if (kind == "aliased") d$x3 <- d$x2 - 2 * d$x1
  if (kind == "complete") d$y <- as.numeric(d$x1 > 0.3)
  inputs <- rbind(inputs, cbind(case, d))
  models <- suppressWarnings(list(
    glm = coef(glm(y ~ x1 + x2 + x3, binomial, d))[-1],
    coxph = coef(coxph(Surv(time, y) ~ x1 + x2 + x3, d)),
    lm = coef(lm(time ~ x1 + x2 + x3, d))[-1]
  ))
  for (model in names(models)) fits <- rbind(fits, data.frame(case, kind, model, t(models[[model]])))
}
write.csv(inputs, "separated_input.csv", row.names = FALSE, quote = FALSE)
write.csv(fits, "separated_fits.csv", row.names = FALSE, quote = FALSE)
