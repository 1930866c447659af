# Makes expected.csv from the simulated volumes.csv and samples.csv: Rscript expected.R
library(limma)
logs <- log2(as.matrix(read.csv("volumes.csv", row.names = 1, check.names = FALSE)))
sheet <- read.csv("samples.csv", stringsAsFactors = TRUE)
two <- sheet$condition != "c"

moderated <- function(values, formula, keep = two, trend = FALSE) {
  design <- model.matrix(formula, droplevels(sheet[keep, ]))
  fit <- eBayes(lmFit(values[, keep], design), trend = trend)
  topTable(fit, grep("^condition", colnames(design)), Inf, sort.by = "none", confint = TRUE)
}
by_row <- function(test, ...) {
  apply(logs, 1, function(row) test(row[sheet$condition == "b"], row[sheet$condition == "a"], ...)$p.value)
}

plain <- moderated(logs, ~condition)
adjusted <- moderated(logs, ~ day + age + condition)
write.csv(data.frame(
  spot = rownames(logs),
  fold = plain$logFC, p = plain$P.Value, q = plain$adj.P.Val, ci_low = plain$CI.L,
  trend_p = moderated(logs, ~condition, trend = TRUE)$P.Value,
  paired_p = moderated(logs, ~ animal + condition)$P.Value,
  adjusted_fold = adjusted$logFC, adjusted_p = adjusted$P.Value,
  f_p = moderated(logs, ~condition, TRUE)$P.Value,
  quantile_p = moderated(normalizeQuantiles(logs), ~condition)$P.Value,
  welch_p = by_row(t.test), paired_t_p = by_row(t.test, paired = TRUE),
  wilcoxon_p = by_row(wilcox.test), signed_rank_p = by_row(wilcox.test, paired = TRUE)
), "expected.csv", row.names = FALSE, quote = FALSE)
