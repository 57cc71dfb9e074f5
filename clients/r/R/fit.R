few_cells <- 20000

formula_text <- function(formula) if (is.character(formula)) formula else deparse1(formula)

fit_panel <- function(formula, data, unit, time = NULL, ...) {
  options <- list(unit = paste(unit, collapse = ","), time = time, ...)
  frames <- list()
  if (is.character(data)) {
    arguments <- c(normalizePath(data, mustWork = FALSE), formula_text(formula))
  } else {
    arguments <- c("the data", formula_text(formula))
    data <- as.data.frame(data, optional = TRUE)
    if (prod(dim(data)) > few_cells) data <- data[unlist(call_engine("columns", c(arguments, names(data)), options))]
    frames[["the data"]] <- data
  }
  fit <- parse_result(call_engine("fit", arguments, options, frames))
  fit$call <- match.call()
  fit$request <- list(arguments = arguments, options = options, frames = frames)
  class(fit) <- c("panelstream_fit", class(fit))
  fit
}

key_columns <- function(fit) c(strsplit(fit$request$options$unit, ",")[[1]], fit$request$options$time)

# Fits again with a flag that writes a file, and reads that.
written <- function(fit, flag, newdata = NULL) {
  file <- tempfile(fileext = ".csv")
  on.exit(unlink(file))
  request <- fit$request
  request$options[[flag]] <- file
  if (!is.null(newdata)) {
    request$options$new_rows <- "the new rows"
    request$frames[["the new rows"]] <- newdata
  }
  again <- parse_result(suppressWarnings(
    call_engine("fit", request$arguments, request$options, request$frames),
    classes = "panelstream_warning"
  ))
  if (!isTRUE(all.equal(coef(again), coef(fit), 1e-6))) fail("the data has changed since the fit; fit it again", "data")
  rows <- utils::read.csv(file, colClasses = "character", na.strings = "", check.names = FALSE, encoding = "UTF-8")
  source <- request$frames[["the data"]]
  rows[] <- Map(function(column, name) {
    own <- if (name %in% key_columns(fit)) source[[name]]
    if (inherits(own, "Date")) {
      as.Date(column)
    } else if (is.null(own) || is.numeric(own)) {
      utils::type.convert(column, as.is = TRUE)
    } else {
      column
    }
  }, rows, names(rows))
  rows
}

predictions <- function(fit, newdata = NULL) written(fit, "predict", newdata)

unit_effects <- function(fit) written(fit, "save_effects")

# Returns a column of the predictions in the order of the data's rows, with NA for those that were not used.
aligned <- function(fit, column, newdata = NULL) {
  rows <- predictions(fit, newdata)
  data <- as.data.frame(if (is.null(newdata)) fit$request$frames[["the data"]] else newdata)
  label <- function(frame) {
    keys <- do.call(paste, c(lapply(frame[key_columns(fit)], function(key) {
      if (is.numeric(key)) sprintf("%.17g", as.double(key)) else as.character(key)
    }), sep = "\r"))
    if (anyDuplicated(keys)) paste(keys, stats::ave(seq_along(keys), keys, FUN = seq_along)) else keys
  }
  whole <- nrow(data) == nrow(rows) || (nrow(data) > 0 && !anyDuplicated(data[key_columns(fit)]))
  at <- if (whole && all(key_columns(fit) %in% names(rows))) match(label(data), label(rows))
  if (sum(!is.na(at)) != nrow(rows) || is.null(rows[[column]])) {
    fail(paste("the", column, "values cannot be set beside the data's rows; use predictions()"), "usage")
  }
  rows[[column]][at]
}

predict.panelstream_fit <- function(object, newdata = NULL, ...) {
  if (...length()) fail("predict takes only newdata, and gives the outcome's mean", "usage")
  aligned(object, "fitted", newdata)
}

fitted.panelstream_fit <- function(object, ...) aligned(object, "fitted")

residuals.panelstream_fit <- function(object, ...) aligned(object, "residual")
