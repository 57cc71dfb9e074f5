# An estimate is the engine's JSON, as a list.
as_result <- function(raw) structure(list(raw = raw, model = raw$model, status = raw$status), class = "panelstream")

# The lines after the first are its groups.
parse_result <- function(text) {
  all <- lapply(lapply(strsplit(text, "\n", fixed = TRUE)[[1]], jsonlite::parse_json), as_result)
  all[[1]]$groups <- all[-1]
  all[[1]]
}

numbers <- function(rows, field) {
  vapply(rows, function(row) if (is.null(row[[field]])) NA_real_ else as.double(row[[field]]), 0)
}

terms_of <- function(rows) vapply(rows, function(row) row$term, "")

render <- function(format, results) {
  lines <- function(result) {
    paste(vapply(c(list(result), result$groups), function(one) to_json(one$raw), ""), collapse = "\n")
  }
  call_engine("render", c(format, vapply(results, lines, "")))
}

model_table <- function(..., format = "table") structure(render(format, list(...)), class = "panelstream_text")

print.panelstream_text <- function(x, ...) {
  cat(x)
  invisible(x)
}

summary.panelstream <- function(object, ...) {
  warnings <- sprintf("warning: %s\n", unlist(object$raw$warnings))
  structure(paste(c(model_table(object), warnings), collapse = ""), class = "panelstream_text")
}

print.panelstream <- function(x, ...) {
  print(summary(x))
  invisible(x)
}

coef.panelstream <- function(object, ...) {
  stats::setNames(numbers(object$raw$coefficients, "estimate"), terms_of(object$raw$coefficients))
}

vcov.panelstream <- function(object, ...) {
  terms <- names(coef(object))
  matrix(
    vapply(seq_along(terms), numbers, numeric(length(terms)), rows = object$raw$covariance), length(terms),
    dimnames = list(terms, terms)
  )
}

nobs.panelstream <- function(object, ...) object$raw$observations

df.residual.panelstream <- function(object, ...) if (is.null(object$raw[["df"]])) Inf else object$raw[["df"]]

formula.panelstream <- function(x, ...) stats::as.formula(x$raw$formula)

logLik.panelstream <- function(object, ...) {
  value <- numbers(list(object$raw$fit), "log_likelihood")
  structure(value, df = numbers(list(object$raw$fit), "aic") / 2 + value, nobs = nobs(object), class = "logLik")
}

# The arguments and the columns have broom's names.
tidy.panelstream <- function(x, conf.int = TRUE, conf.level = 0.95, part = "coefficients", ...) { # nolint
  rows <- x$raw[[match.arg(part, c("coefficients", "ancillary", "effects"))]]
  fields <- c("estimate", "std_error", "statistic", "p_value", if (conf.int) c("conf_low", "conf_high"))
  columns <- stats::setNames(lapply(fields, numbers, rows = rows), chartr("_", ".", fields))
  table <- data.frame(term = terms_of(rows), columns)
  if (conf.int && !isTRUE(all.equal(conf.level, 0.95))) {
    reach <- function(level) stats::qt((1 + level) / 2, df.residual(x)) * table$std.error
    if (!isTRUE(all.equal(table$conf.high, table$estimate + reach(0.95)))) {
      fail("these intervals are no multiple of a standard error, and exist only at 95%", "usage")
    }
    table[c("conf.low", "conf.high")] <- table$estimate + outer(reach(conf.level), c(-1, 1))
  }
  table
}

glance.panelstream <- function(x, ...) {
  known <- c(r2 = "r.squared", r2_within = "within.r.squared", log_likelihood = "logLik", aic = "AIC", bic = "BIC")
  fit <- Filter(Negate(is.null), x$raw$fit)
  names(fit) <- ifelse(names(fit) %in% names(known), known[names(fit)], names(fit))
  as.data.frame(c(fit, list(nobs = nobs(x), units = x$raw$units, vcov.type = x$raw$vcov)))
}

confint.panelstream <- function(object, parm, level = 0.95, ...) {
  table <- tidy(object, conf.level = level)
  ends <- cbind(table$conf.low, table$conf.high)
  dimnames(ends) <- list(table$term, paste(format(50 * (1 + c(-1, 1) * level), trim = TRUE), "%"))
  if (missing(parm)) ends else ends[parm, , drop = FALSE]
}

plot.panelstream <- function(x, file = tempfile(fileext = ".svg"), ...) {
  writeLines(render("svg", list(x)), file, useBytes = TRUE)
  if (missing(file) && interactive()) getOption("viewer", utils::browseURL)(file)
  invisible(file)
}
