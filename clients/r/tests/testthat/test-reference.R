# Every so many of the engine's reference cases, from a data frame.
test_that("the reference cases agree", {
  app <- Sys.getenv("PANELSTREAM_APP")
  skip_if(app == "", "the cases are in a checkout")
  folder <- file.path(app, "src", "test", "resources", "reference")
  cases <- do.call(c, lapply(list.files(file.path(folder, "cases"), full.names = TRUE), jsonlite::read_json))
  cases <- Filter(function(case) length(case$expect$coefficients) > 0, cases)
  of_reading <- vapply(jsonlite::read_json(file.path(folder, "cases", "inputs.json")), function(case) case$name, "")
  for (case in cases[seq(2, length(cases), as.integer(Sys.getenv("PANELSTREAM_EVERY", "10")))]) {
    words <- sub("^src/", paste0(app, "/src/"), as.character(unlist(case$options)))
    named <- which(startsWith(words, "--"))
    values <- lapply(named, function(at) if (at == length(words) || (at + 1) %in% named) TRUE else words[at + 1])
    options <- lapply(split(values, substring(words[named], 3)), unlist)
    data <- file.path(folder, case$data)
    if (!case$name %in% of_reading) data <- read.csv(data, check.names = FALSE, encoding = "UTF-8")
    fit <- suppressWarnings(do.call(fit_panel, c(list(case$formula, data, case$unit, case$time), options)))
    for (want in case$expect$coefficients) {
      scale <- if (isTRUE(want$std_error > 0)) want$std_error else abs(want$estimate)
      expect_lte(abs(coef(fit)[want$term] - want$estimate), case$tolerance * scale + 1e-9, label = case$name)
    }
  }
})
