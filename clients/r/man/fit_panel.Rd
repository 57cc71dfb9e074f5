\name{fit_panel}
\alias{fit_panel}
\alias{predictions}
\alias{unit_effects}
\title{Fit a Panel Model}
\description{
Estimates a model once. The result has \code{coef}, \code{vcov}, \code{confint}, \code{nobs}, \code{logLik},
\code{summary}, \code{tidy}, \code{glance} and \code{plot}, which writes an SVG file.
\code{predict}, \code{fitted} and \code{residuals} follow the data's rows, with \code{NA} for those not used.
They fit the model again, as do \code{predictions} and \code{unit_effects}, which give data frames.
}
\usage{
fit_panel(formula, data, unit, time = NULL, ...)
predictions(fit, newdata = NULL)
unit_effects(fit)
}
\arguments{
\item{formula}{A formula, or its text. Every variable must be in the data.}
\item{data}{A data frame, or the path of a file or folder. Factors keep the order of their levels.}
\item{unit, time}{The names of the columns that identify a row.}
\item{...}{The flags of \code{panelstream fit}, with \code{_} for \code{-}, such as \code{method = "re"}.}
\item{fit}{A result of \code{fit_panel}.}
\item{newdata}{Rows to predict in place of those of the fit.}
}
\value{An estimate, whose element \code{raw} is all that the engine reports.}
\examples{
firms <- read.csv(system.file("engine", "examples", "grunfeld.csv", package = "panelstream"))
fit_panel(inv ~ value + capital, firms, unit = "firm", time = "year")
}
