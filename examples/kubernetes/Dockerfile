# GOOS=linux sqgc build model.sqg -o solver
# docker build -t example.com/stores-solver:1 .
FROM scratch
COPY solver /solver
ENTRYPOINT ["/solver"]
