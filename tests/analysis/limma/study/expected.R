# Makes expected.csv from the simulated volumes.csv and samples.csv: Rscript expected.R
library(limma)
gels <- log2(as.matrix(read.csv("volumes.csv", row.names = 1, check.names = FALSE)))
sheet <- read.csv("samples.csv", stringsAsFactors = TRUE)
logs <- avearrays(gels, as.character(sheet$specimen))
logs[is.nan(logs)] <- NA
runs <- t(avearrays(t(model.matrix(~run, sheet)[, -1]), as.character(sheet$specimen)))
sheet <- sheet[!duplicated(sheet$specimen), ]

tested <- function(formula, terms, keep = TRUE, block = NULL) {
  design <- model.matrix(formula, sheet)[keep, ]
  values <- logs[, keep]
  rho <- if (!is.null(block)) duplicateCorrelation(values, design, block = block)$consensus
  fit <- eBayes(lmFit(values, design, block = block, correlation = rho))
  top <- topTable(fit, grep(terms, colnames(design)), Inf, sort.by = "none", confint = TRUE)
  if ("logFC" %in% names(top)) top[c("logFC", "CI.L", "P.Value")] else top$P.Value
}

write.csv(signif(data.frame(
  spot = as.integer(rownames(logs)),
  specimens = tested(~condition, "^condition"),
  by = tested(~sex + age, "^sex"),
  by_day = tested(~factor(day), "day"),
  where = tested(~condition, "^condition", sheet$day > 0 & sheet$sex == "f"),
  batch = tested(~runs + condition, "^condition"),
  interaction = tested(~condition * sex + age, ":"),
  interaction_day = tested(~condition * factor(day), ":"),
  trend = tested(~animal + day, "day"),
  slopes = tested(~condition * day, ":", block = sheet$animal),
  repeated = tested(~condition + factor(cage), "^condition", block = sheet$animal)
), 10), "expected.csv", row.names = FALSE, quote = FALSE)
