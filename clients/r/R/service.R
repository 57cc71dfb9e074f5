connect <- function(url = "http://127.0.0.1:8080", token = NULL) {
  structure(list2env(list(url = sub("/+$", "", url), token = token)), class = "panelstream_service")
}

address <- function(service, path) paste(c(service$url, "api", curl::curl_escape(path)), collapse = "/")

handle <- function(service, accept, ...) {
  curl::handle_setheaders(curl::new_handle(followlocation = FALSE, ...), .list = c(
    list("Content-Type" = "application/json", Accept = accept),
    if (!is.null(service$token)) list(Authorization = paste("Bearer", service$token))
  ))
}

request <- function(service, method, path, body = NULL) {
  options <- handle(service, "*/*", customrequest = method, timeout = 60)
  if (!is.null(body)) curl::handle_setopt(options, postfields = enc2utf8(as.character(to_json(body))))
  response <- tryCatch(curl::curl_fetch_memory(address(service, path), options), error = function(failure) {
    fail(paste0("no service answers at ", service$url, ": ", conditionMessage(failure)), "service")
  })
  text <- rawToChar(response$content)
  Encoding(text) <- "UTF-8"
  status <- response$status_code
  if (status >= 300) {
    reason <- if (startsWith(text, "{\"error\"")) jsonlite::parse_json(text)$error else paste("HTTP status", status)
    fail(reason, if (status %in% c(400, 404)) "usage" else "service")
  }
  if (status %in% c(200, 201)) jsonlite::parse_json(text)
}

models <- function(x) {
  all <- lapply(request(x, "GET", "models"), as_result)
  stats::setNames(all, vapply(all, function(one) one$model, ""))
}

model_history <- function(x, name) lapply(request(x, "GET", c("models", name, "history")), as_result)

put_model <- function(x, name, formula, ...) {
  raw <- request(x, "PUT", c("models", name), c(list(formula = formula_text(formula)), flags(list(...))))
  invisible(if (!is.null(raw)) as_result(raw))
}

watch <- function(x, name, callback) {
  estimate(x, name)
  stream <- curl::curl(address(x, "events"), handle = handle(x, "text/event-stream"))
  on.exit(close(stream))
  open(stream, "r", blocking = FALSE)
  latest <- estimate(x, name)
  going <- !isFALSE(callback(latest))
  event <- ""
  while (going) {
    lines <- readLines(stream, encoding = "UTF-8")
    if (!length(lines) && !isIncomplete(stream)) fail(paste(x$url, "closed the stream"), "service")
    if (!length(lines)) Sys.sleep(0.02)
    for (line in lines) {
      if (startsWith(line, "event:")) event <- trimws(substring(line, 7))
      raw <- if (going && event == "estimate" && startsWith(line, "data:")) jsonlite::parse_json(sub("data:", "", line))
      if (identical(raw$model, name)) going <- !isFALSE(callback(latest <- as_result(raw)))
    }
  }
  invisible(latest)
}
