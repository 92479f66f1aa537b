# Competing risks and an ordinal outcome, in public data with ties. Run it in this folder.
suppressMessages({library(survival); library(rms); library(riskRegression)})
d <- head(na.omit(mgus2[c("age", "sex", "mspike", "ptime", "pstat", "futime", "death")]), 700)
competing <- data.frame(age = d$age, male = 1 * (d$sex == "M"), mspike = d$mspike,
  time = ifelse(d$pstat == 1, d$ptime, d$futime), status = ifelse(d$pstat == 1, 1, 2 * d$death))
competing$time[seq(1, 700, 4)] <- pmin(competing$time, 30 + seq_len(700) %% 97)[seq(1, 700, 4)]
competing$status[competing$time < ifelse(d$pstat == 1, d$ptime, d$futime)] <- 0 # more censoring
long <- finegray(Surv(time, factor(status, 0:2)) ~ ., cbind(competing, id = 1:700), etype = "1")
fit <- coxph(Surv(fgstart, fgstop, fgstatus) ~ age + male + mspike, long, weights = fgwt, cluster = id)
horizon <- 150.5
risks <- 1 - summary(survfit(fit, competing), times = horizon)$surv[1, ]
observed <- summary(survfit(Surv(time, factor(status, 0:2)) ~ 1, competing, influence = TRUE), times = horizon)
brier <- Score(list(risks), Hist(time, status) ~ 1, competing, times = horizon, cause = 1, metrics = "brier", null.model = FALSE)$Brier$score
found <- list(competing = list(
  coefficients = as.list(coef(fit)), errors = unname(sqrt(diag(vcov(fit)))), risks = head(unname(risks), 20),
  c_statistic = unname(concordance(fit)$concordance), risk = observed$pstate[2], risk_error = observed$std.err[2],
  risk_if_censored = 1 - summary(survfit(Surv(time, status == 1) ~ 1, competing), times = horizon)$surv,
  brier = brier$Brier, brier_error = brier$se
))

ordinal <- na.omit(pbc[c("age", "bili", "albumin", "hepato", "stage")])
ordinal$age <- round(ordinal$age)
ordinal$pair <- seq_len(nrow(ordinal)) %/% 2
terms <- factor(stage) ~ age + bili + albumin + hepato
fit <- MASS::polr(terms, ordinal, Hess = TRUE, control = list(reltol = 1e-15))
same <- lrm(terms, ordinal, x = TRUE, y = TRUE, eps = 1e-9)
found$ordinal <- list(
  coefficients = unname(c(-fit$zeta, coef(fit))), errors = unname(sqrt(diag(vcov(fit)))[1:4]),
  clustered = unname(sqrt(diag(vcov(robcov(same, ordinal$pair))))[4:7]), chances = unname(head(fitted(fit), 20)),
  c_statistic = unname(rcorr.cens(fit$lp, ordinal$stage)["C Index"]),
  kept = attr(terms(step(MASS::polr(update(terms, ~ . + pair), ordinal), trace = 0)), "term.labels")
)
rows <- list(competing = as.list(competing), ordinal = as.list(ordinal))
jsonlite::write_json(list(rows = rows, found = found), "more_outcomes.json", auto_unbox = TRUE, digits = 10)

words <- c("low", "middle", "high")
saveRDS(data.frame(x = 1:30 %% 7, stage = ordered(rep(words, 10), words)), "ordered_factor.rds")
