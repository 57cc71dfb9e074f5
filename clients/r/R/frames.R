# Returns how the engine is to read a column, its values, and any labels.
encode <- function(column) {
  if (inherits(column, "POSIXt")) {
    midnight <- all(format(column, "%H%M%OS3") == "000000.000", na.rm = TRUE)
    column <- if (midnight) as.Date(format(column, "%F")) else format(column, "%FT%H:%M:%OS3%z")
  } else if (inherits(column, "yearmon") || inherits(column, "yearqtr")) {
    column <- format(column, if (inherits(column, "yearmon")) "%Y-%m" else "%YQ%q")
  }
  if (is.factor(column)) {
    list("factor", as.integer(column) - 1L, levels(column))
  } else if (inherits(column, "Date")) {
    list("date", floor(as.double(column)), character())
  } else if (inherits(column, "integer64") && !anyNA(column)) {
    list("int64", as.vector(unclass(column)), character())
  } else if (is.integer(column) || is.logical(column)) {
    list("int32", as.integer(column), character())
  } else if (is.double(column)) {
    list("number", as.double(column), character())
  } else {
    column <- as.character(column)
    labels <- unique(column[!is.na(column)])
    list("text", match(column, labels) - 1L, labels)
  }
}

# Writes the columns and returns their description. The file's pages are reused, which is quicker.
write_frame <- function(frame, path) {
  frame <- as.data.frame(frame, optional = TRUE)
  out <- file(path, if (file.exists(path)) "r+b" else "wb")
  on.exit(close(out))
  columns <- lapply(which(vapply(frame, NCOL, 0) == 1), function(position) {
    encoded <- encode(frame[[position]])
    writeBin(encoded[[2]], out, endian = "little")
    list(name = enc2utf8(names(frame)[position]), storage = encoded[[1]], labels = I(enc2utf8(encoded[[3]])))
  })
  flush(out)
  list(file = path, rows = nrow(frame), columns = unname(columns))
}
