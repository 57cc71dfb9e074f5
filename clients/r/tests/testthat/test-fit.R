firms <- read.csv(system.file("engine", "examples", "grunfeld.csv", package = "panelstream"))
grunfeld <- function(data = firms, formula = inv ~ value + capital, ...) {
  fit_panel(formula, data, unit = "firm", time = "year", ...)
}

test_that("the usual methods agree with lm", {
  shuffled <- firms[order(sin(seq_len(200))), ]
  shuffled$value[3] <- NA
  ours <- grunfeld(shuffled, vcov = "iid")
  theirs <- lm(inv ~ value + capital + factor(firm), shuffled, na.action = na.exclude)
  expect_equal(coef(ours), coef(theirs)[2:3])
  expect_equal(vcov(ours), vcov(theirs)[2:3, 2:3])
  expect_equal(confint(ours, level = 0.9), confint(theirs, level = 0.9)[2:3, ])
  expect_equal(lmtest::coeftest(ours)[, 4], coef(summary(theirs))[2:3, 4])
  expect_equal(residuals(ours), unname(residuals(theirs)))
  expect_equal(predict(ours, firms[5:1, ]), unname(predict(theirs, firms[5:1, ])))
  expect_equal(glance(ours)$r.squared, summary(theirs)$r.squared)
  expect_output(print(model_table(ours, grunfeld(method = "re"))), "(Intercept)", fixed = TRUE)
})

test_that("factors keep their order, and dates their spacing", {
  firms$size <- factor(c("30", "20", "é")[1 + firms$year %% 3], c("30", "é", "20"))
  expect_named(coef(grunfeld(firms, inv ~ size)), c("sizeé", "size20"))
  dated <- transform(firms, year = as.Date(paste0(year, "-03-31")))
  ours <- grunfeld(dated, inv ~ lag(value, 1), time_step = "1y")
  expect_equal(fitted(ours), fitted(grunfeld(firms, inv ~ lag(value, 1))))
})

test_that("faults are conditions, and leave the engine usable", {
  expect_error(grunfeld(formula = inv ~ valeu), "value", class = "panelstream_data_error")
  expect_error(grunfeld(vcv = "iid"), "vcov", class = "panelstream_usage_error")
  expect_warning(grunfeld(formula = inv ~ value + I(2 * value)), "collinear", class = "panelstream_warning")
})

test_that("an interrupt cancels a fit and keeps the panels", {
  skip_on_os("windows")
  panel <- live_panel("firm", "year") |> add_model("m", inv ~ value) |> upsert(firms)
  many <- data.frame(firm = rep(1:50000, each = 4), year = 1:4, value = sin(1:2e5), inv = cos(1:2e5) > 0)
  system(sprintf("(sleep 2; kill -INT %d)", Sys.getpid()), wait = FALSE)
  slow <- tryCatch(grunfeld(many, inv ~ value, family = "probit", method = "re", vcov = "bootstrap:500"),
    interrupt = function(condition) "stopped"
  )
  expect_equal(slow, "stopped")
  expect_equal(nobs(estimate(panel, "m")), 200)
})

test_that("a live panel equals a fresh fit", {
  panel <- live_panel("firm", "year") |> add_model("m", inv ~ value + capital, method = "re")
  expect_equal(estimate(panel, "m")$status, "waiting")
  panel |>
    upsert(transform(firms, inv = 0)) |>
    upsert(firms) |>
    delete_rows(data.frame(firm = 1))
  expect_equal(tidy(estimate(panel, "m")), tidy(grunfeld(firms[firms$firm != 1, ], method = "re")))
})

test_that("a service is read, changed and watched", {
  skip_if(Sys.getenv("PANELSTREAM_SERVICE") == "", "no service is running")
  service <- connect(Sys.getenv("PANELSTREAM_SERVICE"))
  put_model(service, "r", inv ~ value + capital, vcov = "iid")
  last <- watch(service, "r", function(one) {
    if (one$raw$method == "fe") put_model(service, "r", inv ~ value + capital, method = "re")
    one$raw$method == "fe"
  })
  expect_equal(coef(last), coef(grunfeld(method = "re")))
  expect_true("r" %in% names(models(service)))
  expect_gt(length(model_history(service, "r")), 0)
  expect_error(estimate(delete_model(service, "r"), "r"), "no model")
})
