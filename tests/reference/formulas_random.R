# Writes formulas_random_input.csv and formulas_random.csv. Run it in this folder.
# For a wider check, give another seed and count: Rscript formulas_random.R 2 3000
suppressMessages({library(splines); library(rms)})
given <- as.integer(commandArgs(TRUE))
set.seed(if (length(given)) given[1] else 1)
count <- if (length(given)) given[2] else 400
n <- 200
d <- data.frame(
  age = round(runif(n, 30, 90)), crp = round(rlnorm(n, 0, 0.6), 2) + 0.05, bmi = round(rnorm(n, 27, 4), 1),
  visits = rnbinom(n, 1, mu = 2.5),                          # tied, and most of all at zero
  packs = round(rexp(n, 0.05), 1) * (runif(n) > 0.15),       # heaped at zero only
  score = pmin(round(rnorm(n, 88, 14)), 100),                # heaped at the top
  race = sample(1:3, n, TRUE), sex = sample(c("female", "male"), n, TRUE),
  stage = sample(c("I", "II", "III"), n, TRUE), smoke = sample(c("no", "yes"), n, TRUE), frail = runif(n) < 0.4)
d$y <- round(0.03 * d$age + log(d$crp) + (d$sex == "male") + rnorm(n), 2)
d$bmi[c(2, 5, sample(16:n, 8))] <- NA
d$stage[c(5, 9, sample(16:n, 6))] <- NA
write.csv(d, "formulas_random_input.csv", row.names = FALSE, quote = FALSE)

pick <- function(...) { choices <- c(...); choices[sample.int(length(choices), 1)] }
maybe_bracketed <- function(text, chance) if (runif(1) < chance) paste0("(", text, ")") else text
# Operators are strung together with and without brackets, so that precedence decides the meaning.
arithmetic <- function(depth) {
  if (depth == 0) return(pick("crp", "crp", "(age/50)", "log(age)", "sqrt(crp)", "(bmi/25)", "log1p(visits)"))
  inner <- function() maybe_bracketed(arithmetic(depth - 1), 0.6)
  switch(pick(1:7),
    paste(inner(), pick("+", "-", "*"), inner()),
    paste(inner(), pick("+", "-", "*", "/"), pick("2", ".5", "1.50", "3e0")),
    paste0(inner(), pick("^2", "^2", "^3", "^(2)", "^2^1")),
    paste0(pick("-", "2*", "1 - ", "crp/2*"), inner(), "^2"),
    paste0(inner(), " * crp^", pick("-1", "(1/2)", "(-.5)", "2^-1", "-1/2")),
    paste0(inner(), " / (age/50)^2"),
    sprintf(pick("abs(%s)", "pmin(%s, 2)", "pmax(%s, crp, 1)", "log(abs(%s) + 1, base=2)"), arithmetic(depth - 1)))
}
condition <- function(depth) {
  if (depth == 0) return(pick("age > 60", "crp <= 1", "bmi >= 27", "visits != 0", "(age - 60)^2 < 200", "visits == 1",
    'stage == "III"', "stage != 'I'", 'sex == "male"', "smoke == 'yes'", 'stage %in% c("I", "III")',
    "visits %in% c(0, 2)", "visits %in% 1:3", "frail == T", "frail != FALSE", "!frail"))
  inner <- function() maybe_bracketed(condition(pick(seq_len(depth)) - 1), 0.4)
  switch(pick(1:3), paste(inner(), "&", inner()), paste(inner(), "|", inner()), paste0("!", inner()))
}
curve <- function() {
  x <- pick("age", "crp", "bmi", "visits", "visits", "packs", "score")
  switch(pick(1:6),
    sprintf(pick("ns(%s, df=%d)", "ns(%s, %d)"), x, pick(2:5)),
    sprintf(pick("bs(%s, df=%d)", "bs(%s, degree=2, df=%d)"), x, pick(3:6)),
    sprintf("rcs(%s, %d)", x, pick(3:6)),
    sprintf("rcs(%s, %d)", x, pick(3:4)),
    sprintf("poly(%s, 2%s)", pick("age", "crp", "visits"), pick("", ", raw=T", ", raw=TRUE", ", raw=F")),
    pick("ns(age, knots=c(50, 70))", "ns(log(crp), 2)", "bs(age, knots=c(60, 60))", "rcs(age, c(40, 60, 80))",
         "ns(age, 3, Boundary.knots=c(40, 80))"))
}
variable <- function() switch(pick(1, 1, 2, 2, 2, 3, 3, 4, 5),
  pick("age", "crp", "bmi", "log(crp)", "exp(-crp)"),
  pick("sex", "stage", "smoke", "frail", "factor(race)"),
  sprintf("I(%s)", arithmetic(pick(1:2))),
  sprintf("I(%s)", condition(pick(0:2))),
  pick(sprintf("I(%s)", condition(0)), sprintf("I((%s) * crp)", condition(1))))
product <- function() {
  part <- function() if (runif(1) < 0.2) sprintf("(%s + %s)", variable(), variable()) else variable()
  operator <- function() pick(":", ":", "*", "*", "/", " %in% ")
  switch(pick(1, 1, 2, 2, 2, 3, 4, 5, 5, 6),
    variable(),
    paste0(part(), operator(), part()),
    paste0(variable(), operator(), variable(), operator(), variable(), pick("", "^2")),
    sprintf("(%s + %s + %s)^%d", variable(), variable(), variable(), pick(2, 2, 3)),
    curve(),
    paste0(curve(), operator(), pick("sex", "frail", "I(age > 60)")))
}
right_side <- function() {
  text <- paste(replicate(pick(1, 2, 2), product()), collapse = " + ")
  if (runif(1) < 0.15) {  # take away a term whose variables stay, since R would lose rows for one that goes
    sprintf(pick("%s + sex*age - age", "%s + sex*frail*crp - sex:crp", "1 + (smoke + crp)^2 - smoke + %s"), text)
  } else text
}

# A linear model has the same terms as any other, and no sample leaves it without an estimate.
fitted_by_r <- function(text) {
  invisible(capture.output(fit <- try(suppressWarnings(
    lm(as.formula(paste("y ~", text)), d, na.action = na.exclude)), silent = TRUE)))
  if (inherits(fit, "try-error")) return(rep(NA, 17))
  c(fit$rank - 1, nobs(fit), round(fitted(fit)[1:15], 4))
}
formulas <- unique(replicate(count, right_side()))
found <- t(sapply(formulas, fitted_by_r))
colnames(found) <- c("parameters", "rows", paste0("row", 1:15))
write.csv(data.frame(formula = formulas, found), "formulas_random.csv", row.names = FALSE)
