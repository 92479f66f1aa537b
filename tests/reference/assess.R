# Models from one public data set, judged in another. Run it in this folder.
suppressMessages({library(survival); library(rms); library(pROC); library(riskRegression)})
limits <- function(value, error) list(value = unname(value), error = unname(error))
wald <- function(fit, k) limits(coef(fit)[k], sqrt(vcov(fit)[k, k]))

pima <- MASS::Pima.te
risks <- function(terms) round(predict(glm(terms, binomial, MASS::Pima.tr), pima, "response"), 3)
binary <- data.frame(y = 1 * (pima$type == "Yes"), first = risks(type ~ glu + bmi + ped + age), second = risks(type ~ glu))
curves <- lapply(binary[-1], function(p) roc(binary$y, p, direction = "<", quiet = TRUE))
lp <- qlogis(binary$first)
found <- list(binary = list(
  c_statistic = limits(as.numeric(auc(curves$first)), sqrt(var(curves$first))),
  slope = wald(glm(binary$y ~ lp, binomial, control = list(epsilon = 1e-14)), 2),
  calibration_in_the_large = list(value = unname(coef(glm(binary$y ~ 1, binomial, offset = lp)))),
  brier = list(value = unname(val.prob(binary$first, binary$y, pl = FALSE)["Brier"])),
  oe = list(value = mean(binary$y) / mean(binary$first)),
  p_value = roc.test(curves$first, curves$second, method = "delong")$p.value
))

horizon <- 1830 # nobody is censored then, whom riskRegression would count as lost and ssray as followed
risks <- function(terms) {
  fit <- coxph(terms, transform(rotterdam, status = recur, time = rtime), model = TRUE)
  round(1 - summary(survfit(fit, gbsg), times = horizon)$surv[1, ], 3)
}
timed <- data.frame(y = gbsg$status, time = gbsg$rfstime,
  first = risks(Surv(time, status) ~ age + sqrt(nodes) + grade + log1p(pgr)), second = risks(Surv(time, status) ~ sqrt(nodes)))
fits <- lapply(timed[3:4], function(p) coxph(Surv(timed$time, timed$y) ~ log(-log(1 - p))))
both <- concordance(fits$first, fits$second)
free <- summary(survfit(Surv(time, y) ~ 1, timed), times = horizon)
brier <- Score(list(timed$first), Hist(time, y) ~ 1, timed, times = horizon, metrics = "brier", null.model = FALSE)
treated <- timed$first > 0.5
risk <- 1 - summary(survfit(Surv(time, y) ~ 1, timed[treated, ]), times = horizon)$surv
found$survival <- list(
  c_statistic = limits(coef(both)[1], sqrt(vcov(both)[1, 1])), slope = wald(fits$first, 1),
  oe = limits((1 - free$surv) / mean(timed$first), free$std.err / (1 - free$surv)),
  brier = limits(brier$Brier$score$Brier, brier$Brier$score$se), net_benefit = list(value = mean(treated) * (2 * risk - 1)),
  p_value = 2 * pnorm(-abs(diff(unname(coef(both)))) / sqrt(drop(c(1, -1) %*% vcov(both) %*% c(1, -1))))
)

births <- MASS::birthwt
old <- seq(1, nrow(births), 2)
measured <- data.frame(y = births$bwt[-old], first = round(predict(lm(bwt ~ lwt + smoke + ui + ht, births[old, ]), births[-old, ])))
errors <- measured$y - measured$first
found$continuous <- list(
  slope = wald(lm(y ~ first, measured), 2), calibration_in_the_large = wald(lm(errors ~ 1), 1),
  mse = wald(lm(I(errors^2) ~ 1), 1), r2 = list(value = 1 - sum(errors^2) / sum((measured$y - mean(measured$y))^2))
)
rows <- list(binary = as.list(binary), survival = as.list(timed), continuous = as.list(measured))
jsonlite::write_json(list(rows = rows, found = found), "assess.json", auto_unbox = TRUE, digits = 10)
