\name{live_panel}
\alias{live_panel}
\alias{add_model}
\alias{upsert}
\alias{delete_rows}
\alias{estimate}
\alias{delete_model}
\alias{connect}
\alias{models}
\alias{model_history}
\alias{put_model}
\alias{watch}
\title{Follow Models as Rows Change}
\description{
\code{live_panel} keeps rows in memory, and \code{connect} reaches a running service.
\code{estimate} and \code{delete_model} take either.
}
\usage{
live_panel(unit, time = NULL)
add_model(x, name, formula, ...)
upsert(x, rows)
delete_rows(x, rows)
estimate(x, name)
delete_model(x, name)
connect(url = "http://127.0.0.1:8080", token = NULL)
models(x)
model_history(x, name)
put_model(x, name, formula, ...)
watch(x, name, callback)
}
\arguments{
\item{unit, time}{The names of the columns that identify a row.}
\item{x}{A live panel, or a service.}
\item{name}{A model's name.}
\item{formula, ...}{The model, as in \code{\link{fit_panel}}.}
\item{rows}{A data frame. A row replaces any with its unit and time; a delete without a time takes the whole unit.}
\item{url, token}{The service's address, and its \code{http-token} or \code{http-read-token}.}
\item{callback}{Is given the latest estimate and then each new one, until it returns \code{FALSE}.}
}
\value{Estimates as \code{\link{fit_panel}} gives them. Their \code{status} is \code{"waiting"} while the rows allow none.}
