# Times one peer on one file, with the data in memory.
# Usage: Rscript peers.R PEER FILE FAMILY ABSORBED REGRESSORS RUNS
# Prints "result", the slope of x1, its standard error, and the seconds of each run.
arguments <- commandArgs(TRUE)
peer <- arguments[1]
if (!all(vapply(c(peer, "data.table"), requireNamespace, TRUE, quietly = TRUE))) {
  cat("missing\n")
  quit()
}
data.table::setDTthreads(0)
rows <- data.table::fread(arguments[2])
family <- arguments[3]
slopes <- paste0("x", seq_len(as.integer(arguments[5])))

fit_fixest <- function() {
  model <- as.formula(paste("y ~", paste(slopes, collapse = "+"), "|", arguments[4]))
  fit <- switch(family,
    linear = fixest::feols(model, rows, cluster = ~id, nthreads = 0, notes = FALSE, lean = TRUE),
    fixest::feglm(model, rows, family, cluster = ~id, nthreads = 0, notes = FALSE, lean = TRUE)
  )
  c(coef(fit)[["x1"]], fixest::se(fit)[["x1"]])
}

fit <- switch(peer, fixest = fit_fixest)
seconds <- numeric()
for (run in 0:as.integer(arguments[6])) {
  seconds[run + 1] <- system.time(answer <- fit())[["elapsed"]]
}
cat("result", sprintf("%.12g", c(answer, seconds[-1])), "\n")
