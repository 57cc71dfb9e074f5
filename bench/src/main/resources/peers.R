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
    # A likelihood's clustered errors have the factor G/(G - 1) alone.
    fixest::feglm(model, rows, family,
      cluster = ~id, ssc = fixest::ssc(FALSE), nthreads = 0, notes = FALSE, lean = TRUE
    )
  )
  c(coef(fit)[["x1"]], fixest::se(fit)[["x1"]])
}

# logitr takes a row for each alternative: here the outcome, and its absence with a utility of zero.
if (peer == "logitr") {
  columns <- c("one", slopes)
  rows[, `:=`(one = 1, choice = .I)]
  absent <- data.table::copy(rows)[, (columns) := 0][, y := 1 - y]
  alternatives <- as.data.frame(rbind(rows, absent)[order(choice)])
}

fit_logitr <- function() {
  fit <- suppressMessages(logitr::logitr(alternatives, "y", "choice", columns,
    panelID = "id", randPars = c(one = "n", x1 = "n", x2 = "n"), numDraws = 200
  ))
  c(coef(fit)[["x1"]], logitr::se(fit)[["x1"]])
}

fit <- switch(peer, fixest = fit_fixest, logitr = fit_logitr)
seconds <- numeric()
for (run in 0:as.integer(arguments[6])) {
  seconds[run + 1] <- system.time(answer <- fit(), gcFirst = run > 0)[["elapsed"]]
}
cat("result", sprintf("%.12g", c(answer, seconds[-1])), "\n")
