# The one engine that serves this process, over its standard input and output.
engine <- new.env()
engine$abandoned <- character()
engine$panels <- 0

fail <- function(message, kind) {
  stop(errorCondition(message, class = c(paste0("panelstream_", kind, "_error"), "panelstream_error")))
}

start_engine <- function() {
  launcher <- system.file("engine", "bin", "panelstream", package = "panelstream", mustWork = TRUE)
  command <- if (.Platform$OS.type == "windows") paste0(launcher, ".cmd") else c("bash", launcher)
  engine$owner <- Sys.getpid()
  engine$folder <- tempfile("panelstream-")
  dir.create(engine$folder, mode = "0700")
  engine$process <- processx::process$new(
    command[1], c(command[-1], "pipe"),
    stdin = "|", stdout = "|", stderr = file.path(engine$folder, "log"), encoding = "UTF-8"
  )
}

.onUnload <- function(libpath) {
  if (identical(engine$owner, Sys.getpid())) engine$process$kill()
}

to_json <- function(value) {
  jsonlite::toJSON(value, auto_unbox = TRUE, digits = I(17), null = "null", na = "null")
}

send <- function(line) {
  left <- charToRaw(enc2utf8(paste0(line, "\n")))
  # If the engine has ended, the reader tells why.
  while (length(left)) left <- tryCatch(engine$process$write_input(left), error = function(failure) raw())
}

# Returns the last line of an answer, with the warnings that came before it.
receive <- function() {
  warned <- character()
  shown <- ""
  on.exit(if (nzchar(shown)) message("\r", strrep(" ", nchar(shown)), "\r", appendLF = FALSE))
  repeat {
    engine$process$poll_io(200)
    for (line in engine$process$read_output_lines()) {
      reply <- jsonlite::parse_json(line)
      warned <- c(warned, reply$warning)
      if (!is.null(reply$progress) && interactive()) message("\r", shown <- reply$progress, appendLF = FALSE)
      if (!is.null(reply$result) || !is.null(reply$error)) {
        return(c(reply, list(warned = warned)))
      }
    }
    if (!engine$process$is_incomplete_output()) {
      engine$process$wait(1000)
      fail(paste(c("the engine has ended.", readLines(file.path(engine$folder, "log"))), collapse = "\n"), "engine")
    }
  }
}

# An interrupt cancels the request and waits for its end. After a second one the engine is replaced.
ask <- function(request) {
  line <- to_json(request)
  answered <- FALSE
  on.exit(if (!answered) engine$process$kill())
  send(line)
  reply <- withCallingHandlers(receive(), interrupt = function(condition) {
    send("")
    receive()
    answered <<- TRUE
  })
  answered <- TRUE
  reply
}

# Returns options under the engine's names, with formulas as text.
flags <- function(options) {
  if (length(options) && (is.null(names(options)) || !all(nzchar(names(options))))) {
    fail("every option needs a name, as in method = \"re\"", "usage")
  }
  plain <- function(value) {
    if (is.language(value)) deparse1(value) else if (is.list(value)) lapply(value, plain) else value
  }
  options <- Filter(Negate(is.null), options)
  stats::setNames(lapply(options, plain), gsub("_", "-", as.character(names(options))))
}

call_engine <- function(operation, arguments, options = list(), frames = list()) {
  # An argument may itself call the engine, which must be over before the frames are written.
  force(list(arguments, options, frames))
  if (!identical(engine$owner, Sys.getpid()) || !engine$process$is_alive()) start_engine()
  closing <- engine$abandoned
  engine$abandoned <- character()
  for (name in closing) ask(list(operation = "close", arguments = I(name)))
  shared <- Map(write_frame, frames, file.path(engine$folder, names(frames)))
  reply <- ask(list(
    operation = operation, arguments = I(enc2utf8(as.character(arguments))), options = flags(options),
    frames = stats::setNames(shared, as.character(names(frames)))
  ))
  for (text in reply$warned) warning(warningCondition(text, class = "panelstream_warning"))
  if (!is.null(reply$error)) fail(reply$error, reply$kind)
  reply$result
}
