# Times the peer of one estimator on one file, with the data in memory.
# Usage: Rscript estimators.R PACKAGE FILE RUNS
# Prints "result", the estimate that is compared, its standard error, and the seconds of each run.
# A sampler's seconds are those of 1,000 effective draws of its slowest parameter.
arguments <- commandArgs(TRUE)
peer <- arguments[1]
if (!all(vapply(c(peer, "data.table"), requireNamespace, TRUE, quietly = TRUE))) {
  cat("missing\n")
  quit()
}
rows <- as.data.frame(data.table::fread(arguments[2]))
slopes <- paste0("x", 1:5)
term <- function(fit, name) c(coef(fit)[[name]], sqrt(vcov(fit)[name, name]))
choosers <- if (peer == "bayesm") {
  lapply(split(rows, rows$id), function(own) list(y = own$alt[own$y == 1] + 1, X = as.matrix(own[slopes])))
}

fits <- list(
  logitr = function() {
    rows$choice <- cumsum(rows$alt == 0)
    fit <- suppressMessages(logitr::logitr(rows, "y", "choice", slopes,
      panelID = "id", randPars = c(x1 = "n", x2 = "n", x3 = "n"), numDraws = 200
    ))
    c(coef(fit)[["x1"]], logitr::se(fit)[["x1"]])
  },
  sampleSelection = function() {
    fit <- sampleSelection::selection(d ~ x2 + x3 + x4 + x5, y ~ x1 + x2 + x3 + x4, rows)
    term(fit, "x1")
  },
  frontier = function() {
    term(frontier::sfa(reformulate(slopes, "y"), plm::pdata.frame(rows, c("id", "t")), printIter = 0), "x1")
  },
  systemfit = function() {
    equations <- list(y = y ~ x1 + x2 + x3, v = v ~ x2 + x3 + x4, w = w ~ x3 + x4 + x5)
    term(systemfit::systemfit(equations, "SUR", data = rows, methodResidCov = "noDfCor"), "y_x1")
  },
  bayesm = function() {
    invisible(capture.output(fit <- bayesm::rhierMnlRwMixture(
      list(p = 3, lgtdata = choosers), list(ncomp = 1), list(R = 12000, nprint = 0)
    )))
    draws <- t(vapply(tail(fit$nmix$compdraw, 10000), function(one) {
      c(one[[1]]$mu, sqrt(diag(crossprod(solve(one[[1]]$rooti)))))
    }, numeric(10)))
    # The integrated autocorrelation time, from an autoregression's spectrum at zero.
    effective <- apply(draws, 2, function(x) with(ar(x), length(x) * var(x) * (1 - sum(ar))^2 / var.pred))
    c(mean(draws[, 1]), sd(draws[, 1]), 1000 / min(effective))
  },
  did = function() {
    fit <- did::att_gt("y", "t", "id", "cohort", data = rows, base_period = "universal", bstrap = FALSE, cband = FALSE)
    events <- did::aggte(fit, "dynamic")
    with(did::aggte(fit, "simple"), c(overall.att, overall.se))
  },
  fixest = function() {
    rows$cohort[rows$cohort == 0] <- 1000
    fit <- fixest::feols(y ~ sunab(cohort, t) | id + t, rows, cluster = ~id, nthreads = 0, notes = FALSE)
    stats::aggregate(fit, "att")[1, 1:2]
  },
  Matching = function() {
    score <- fitted(glm(reformulate(slopes, "d"), binomial, rows))
    with(Matching::Match(rows$y, rows$d, score, estimand = "ATT", distance.tolerance = 1e-16), c(est, se))
  }
)

seconds <- numeric()
for (run in seq_len(as.integer(arguments[3]))) {
  seconds[run] <- system.time(answer <- fits[[peer]]())[["elapsed"]] * c(answer, 1)[3]
  if (seconds[run] > 40) break
}
cat("result", sprintf("%.12g", c(answer[1:2], seconds)), "\n")
