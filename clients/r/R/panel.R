live_panel <- function(unit, time = NULL) {
  engine$panels <- engine$panels + 1
  panel <- structure(new.env(), class = "panelstream_panel")
  panel$name <- as.character(engine$panels)
  call_engine("open", c(panel$name, paste(unit, collapse = ","), time))
  reg.finalizer(panel, function(gone) engine$abandoned <- c(engine$abandoned, gone$name))
  panel
}

change <- function(panel, operation, arguments = NULL, ...) {
  call_engine(operation, c(panel$name, arguments), ...)
  invisible(panel)
}

add_model <- function(x, name, formula, ...) change(x, "add_model", c(name, formula_text(formula)), list(...))

upsert <- function(x, rows) change(x, "upsert", frames = list(rows = rows))

delete_rows <- function(x, rows) change(x, "delete", frames = list(rows = rows))

is_service <- function(x) inherits(x, "panelstream_service")

estimate <- function(x, name) {
  if (is_service(x)) {
    return(as_result(request(x, "GET", c("models", name))))
  }
  parse_result(call_engine("estimate", c(x$name, name)))
}

delete_model <- function(x, name) {
  if (is_service(x)) request(x, "DELETE", c("models", name)) else change(x, "remove_model", name)
  invisible(x)
}
