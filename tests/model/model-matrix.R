# Rscript model-matrix.R > model-matrix.txt lists the columns that R gives each formula.
# As in secr, the responses, the occasion and the hidden class are factors.
data <- expand.grid(
  b = factor(0:1), bk = factor(0:1), h2 = factor(1:2), t = factor(1:3), sex = factor(c("F", "M")),
  weight = 1:2, rain = 1:2, T = 0:1
)
formulas <- c(
  "b + sex", "b * sex", "b + b:sex", "sex + b:sex", "sex:b", "b:bk", "bk + bk:t", "h2 + h2:b",
  "h2 * bk", "h2 + h2:weight", "sex:t", "sex:weight", "sex + sex:weight", "weight + sex:weight",
  "sex * weight", "b:weight", "b + b:weight", "weight:rain", "weight + weight:rain",
  "weight * rain", "sex:T", "weight:T", "sex:b + sex:bk", "b:weight + b:sex", "sex:b + sex:b:t",
  "sex:weight + sex:rain + sex:weight:rain", "(sex + b + weight)^2", "sex * b * weight"
)
for (text in formulas) {
  columns <- colnames(model.matrix(as.formula(paste("~", text)), data))
  cat(text, " | ", paste(columns[-1], collapse = " "), "\n", sep = "")
}
