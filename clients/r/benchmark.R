# Times warm fits from a frame in memory, beside fixest.
set.seed(1)
terms <- paste0("x", 1:8)
for (rows in c(5e6, 200)) {
  frame <- as.data.frame(sapply(c("y", terms), function(name) rnorm(rows), simplify = FALSE))
  frame$id <- rep(seq_len(rows / 10), each = 10)
  frame$t <- rep(1:10, rows / 10)
  runs <- if (rows > 200) 9 else 201
  median_ms <- function(fit) {
    1000 * median(replicate(runs, system.time(fit(), gcFirst = rows > 200)[["elapsed"]])[-seq_len(runs / 3)])
  }
  model <- reformulate(terms, "y")
  ours <- median_ms(function() panelstream::fit_panel(model, frame, "id", "t"))
  theirs <- median_ms(function() fixest::feols(model, frame, fixef = "id", cluster = ~id, nthreads = 0))
  cat(sprintf("%d rows: %.1f ms, and fixest %.1f ms\n", rows, ours, theirs))
}
