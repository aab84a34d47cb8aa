# The CPU seconds of secr's mark-resight fit, on one thread and with its default mask. The refit for
# overdispersion, which its standard errors need, is left out.
# Arguments: the photographs, the cameras, the number of days and the buffer.
suppressPackageStartupMessages(library(secr))
words <- commandArgs(TRUE)
records <- read.csv(words[1], colClasses = c(trap = "character"))
places <- read.csv(words[2], colClasses = c(trap = "character"), row.names = "trap")
days <- as.integer(words[3])
cameras <- read.traps(data = places[c("x", "y")], detector = "count")
rownames(cameras) <- rownames(places)
named <- records[records$id_status == "identified", ]
history <- make.capthist(cbind(1, named[c("animal", "occasion", "trap")]), cameras, noccasions = days)
markocc(traps(history)) <- rep(0, days)
counts <- function(status) {
  own <- records[records$id_status == status, ]
  unclass(table(factor(own$trap, rownames(places)), factor(own$occasion, 1:days)))
}
Tu(history) <- counts("unmarked")
Tm(history) <- counts("unread")
time <- system.time(fit <- secr.fit(
  history, buffer = as.numeric(words[4]), detectfn = "HHN", ncores = 1, trace = FALSE,
  details = list(knownmarks = FALSE)
))
message(paste(capture.output(predict(fit)), collapse = "\n"))
cat(sum(time[c("user.self", "sys.self")]))
