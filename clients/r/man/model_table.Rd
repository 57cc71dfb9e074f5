\name{model_table}
\alias{model_table}
\alias{tidy}
\alias{glance}
\title{Tables of Models}
\description{
Sets estimates side by side. For data frames use \code{tidy}, whose \code{part} is \code{"coefficients"},
\code{"ancillary"} or \code{"effects"}, and \code{glance}.
}
\usage{model_table(..., format = "table")}
\arguments{
\item{...}{Estimates.}
\item{format}{\code{"table"}, \code{"markdown"}, \code{"latex"} or \code{"csv"}.}
}
\value{The text.}
