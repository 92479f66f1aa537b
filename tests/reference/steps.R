# Writes steps_input.csv and steps_fits.json: mice, glmnet, rms and metafor on made-up rows.
suppressMessages({library(mice); library(survival); library(glmnet); library(rms); library(metafor)})
set.seed(1)
n <- 400
z <- rnorm(n)
d <- data.frame(
  age = round(60 + 10 * (0.6 * z + 0.8 * rnorm(n)), 1),
  marker = round(0.6 * z + 0.8 * rnorm(n), 2),
  smoker = as.integer(z + rnorm(n) > 0.5),
  stage = cut(z + rnorm(n), c(-Inf, -0.3, 1, Inf), c("I", "II", "III"))
)
eta <- with(d, 0.04 * (age - 60) + 0.5 * marker + 0.7 * smoker + 0.5 * (as.integer(stage) - 1))
d$death <- rbinom(n, 1, plogis(eta - 1.2))
failure <- rexp(n, 0.15 * exp(eta))
d$time <- round(pmin(failure, runif(n, 1, 6)), 2) + 0.01
d$event <- as.integer(failure < d$time)
d$score <- round(eta + rnorm(n), 2)
d$fold <- rep(1:10, length.out = n)
whole <- d
for (name in c("marker", "smoker", "stage")) d[runif(n) < plogis(-1.2 + 0.04 * (d$age - 60)), name] <- NA
write.csv(cbind(d, setNames(whole[2:4], paste0("whole_", names(whole)[2:4]))), "steps_input.csv", row.names = FALSE, na = "")

imputed <- function(outcome, fit) {
  sets <- mice(cbind(d[1:4], outcome), m = 150, maxit = 5, printFlag = FALSE, defaultMethod = c("norm", "logreg", "polyreg", "polr"))
  betas <- sapply(complete(sets, "all"), function(one) tail(coef(fit(one)), 5))
  list(mean = rowMeans(betas), sd = apply(betas, 1, sd), m = 150)
}
d$smoker <- factor(d$smoker)
terms <- ~ age + marker + smoker + stage
found <- list(mice = list(
  binary = imputed(d["death"], function(one) glm(update(terms, death ~ .), binomial, one)),
  continuous = imputed(d["score"], function(one) lm(update(terms, score ~ .), one)),
  survival = imputed(
    data.frame(event = d$event, hazard = nelsonaalen(d, time, event)),
    function(one) coxph(update(terms, Surv(d$time, event) ~ .), one)
  )
))

x <- model.matrix(terms, whole)[, -1]
for (alpha in 0:1) for (family in c("binomial", "gaussian")) for (free in c(FALSE, TRUE)) {
  y <- if (family == "binomial") whole$death else whole$score
  factors <- c(!free, 1, 1, 1, 1)
  path <- glmnet(x, y, family, alpha = alpha, penalty.factor = factors, thresh = 1e-12)$lambda
  cv <- cv.glmnet(x, y, family = family, alpha = alpha, penalty.factor = factors, foldid = d$fold, lambda = path, thresh = 1e-12)
  found$glmnet[[length(found$glmnet) + 1]] <- list(
    alpha = alpha, family = family, free = free, lambda = cv$lambda.1se,
    coefficients = as.vector(coef(cv, s = "lambda.1se"))
  )
}
found$splines <- head(fitted(glm(death ~ rcs(age, 4) + rcs(marker, 4) + smoker + stage, binomial, whole)), 20)

for (spread in c(0, 0.3)) {
  v <- runif(7, 0.01, 0.08)
  y <- rnorm(7, 1, sqrt(0.5 * v + spread^2))
  fit <- rma(y, v, method = "REML", test = "adhoc", control = list(threshold = 1e-10))
  p <- predict(fit)
  found$pooled[[length(found$pooled) + 1]] <- list(
    values = y, variances = v, estimate = p$pred, interval = c(p$ci.lb, p$ci.ub),
    prediction_interval = c(p$pi.lb, p$pi.ub), tau = sqrt(fit$tau2)
  )
}
jsonlite::write_json(found, "steps_fits.json", auto_unbox = TRUE, digits = 10)
