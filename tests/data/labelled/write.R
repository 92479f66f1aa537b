# Writes the files beside it, from the rows.sav and rows.dta of test_every_format.py.
library(haven)
spss <- read_sav("rows.sav", user_na = TRUE)
stata <- read_dta("rows.dta")
factors <- as.data.frame(as_factor(zap_labels(read_sav("rows.sav"))))
factors[c("smoker", "stage", "death")] <- as_factor(read_sav("rows.sav"))[c("smoker", "stage", "death")]

saveRDS(spss, "from_spss.rds")
saveRDS(stata, "from_stata.rds", compress = "xz")
saveRDS(factors, "factors.rds", version = 2)
saveRDS(list(about = data.frame(field = "age"), waves = list(first = spss)), "list.rds")

text <- factors
text[] <- lapply(factors, function(x) if (is.factor(x)) as.character(x) else x)
suppressWarnings(write_sas(text, "rows.sas7bdat"))

rows <- spss
rows$marker <- NULL
rows$marker <- scale(factors$marker, center = FALSE, scale = FALSE)
rows$pair <- survival::Surv(factors$age, factors$death == "Yes")
rows$doses <- lapply(seq_len(nrow(rows)), seq_len)
model <- lm(age ~ marker + death, factors)
others <- list(as.raw(1:9), mean, compiler::cmpfun(function(x) lapply(x, function(y) y + 1)))
save(model, others, rows, file = "workspace.RData", compress = "bzip2", compression_level = 1)
save(others, rows, file = "ascii.RData", ascii = TRUE, compress = TRUE)
