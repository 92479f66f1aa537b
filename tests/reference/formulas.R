# Writes formulas_input.csv, formulas_risks.csv and formulas_effects.csv. Run it in this folder.
suppressMessages({library(splines); library(rms); library(survival); library(sandwich)})
set.seed(13)
n <- 260
d <- data.frame(id = rep(1:(n / 2), 2), age = round(runif(n, 30, 90)), crp = round(rlnorm(n), 2) + 0.05,
                race = sample(1:3, n, TRUE), smoke = sample(c("no", "yes"), n, TRUE),
                stage = sample(c("I", "II", "III"), n, TRUE))
eta <- 0.03 * (d$age - 60) + 0.5 * log(d$crp) + 0.6 * (d$smoke == "yes") + rnorm(n / 2)[d$id]
d$death <- rbinom(n, 1, plogis(eta)); d$days <- ceiling(20 * rexp(n, exp(eta / 2))); d$sbp <- round(130 + 8 * eta + rnorm(n, 0, 9))
d$age[n - 0:1] <- c(20, 101)  # new rows beyond the fitted range
write.csv(d, "formulas_input.csv", row.names = FALSE, quote = FALSE)
fitted <- d[1:240, ]
formulas <- c("ns(age, df=3) + crp*smoke + factor(race) + log(crp)", "bs(age, df=5) + stage",
  "rcs(age, 4) + smoke", "poly(age, 2) + I(crp^2) + sqrt(crp)", "(age + smoke + stage)^2",
  "smoke:age + stage", "stage/crp", "ns(age, knots=c(50, 70)):smoke + I(age > 65)",
  "age*factor(race) - age", "smoke*stage*crp", "log(crp + 1) + pmin(age, 80) + I(age*crp/100)")
risks <- t(sapply(formulas, function(f) {
  fit <- glm(as.formula(paste("death ~", f)), binomial, fitted, control = list(epsilon = 1e-12))
  c(fit$rank - 1, suppressWarnings(predict(fit, d, type = "response"))[231:260])
}))
write.csv(data.frame(formula = formulas, parameters = risks[, 1], signif(risks[, -1], 9)), "formulas_risks.csv", row.names = FALSE)
fits <- list(binary = glm(death ~ age + crp + smoke, binomial, d, control = list(epsilon = 1e-14)), continuous = lm(sbp ~ age + crp + smoke, d),
             survival = coxph(Surv(days, death) ~ age + crp + smoke, d, cluster = id))
effects <- do.call(rbind, lapply(names(fits), function(kind) {
  fit <- fits[[kind]]; cox <- kind == "survival"
  plain <- if (cox) fit$naive.var else vcov(fit)
  robust <- if (cox) fit$var * 130 / 129 else vcovCL(fit, cluster = d$id, type = "HC0")
  data.frame(outcome = kind, estimate = coef(fit), se = sqrt(diag(plain)), robust = sqrt(diag(robust)),
             lower = if (kind == "continuous") confint(fit)[, 1] else coef(fit) - qnorm(0.975) * sqrt(diag(plain)))
}))
write.csv(effects, "formulas_effects.csv", row.names = FALSE, quote = FALSE)
