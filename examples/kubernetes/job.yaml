# Solves a batch as an indexed job. A pod that is evicted is replaced, and goes on where it was.
#
# The claim "stores" must be one that all pods can write. It holds stores.jsonl and gets a part-N.jsonl for each index.
# The Dockerfile beside this file makes the image.
apiVersion: batch/v1
kind: Job
metadata:
  name: stores
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  backoffLimitPerIndex: 5
  # The old pod must have ended before the new one opens its file.
  podReplacementPolicy: Failed
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions:
          - type: DisruptionTarget
      # Bad data, wrong flags and lines without a plan would only come again.
      - action: FailIndex
        onExitCodes:
          operator: In
          values: [1, 2, 4]
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: solver
          image: example.com/stores-solver:1
          workingDir: /work
          env:
            - name: INDEX
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          args: ["--batch", "stores.jsonl", "--shard", "$(INDEX)/8", "--resume", "part-$(INDEX).jsonl", "--threads", "2"]
          resources:
            requests:
              cpu: 2
              memory: 256Mi
          volumeMounts:
            - name: work
              mountPath: /work
      volumes:
        - name: work
          persistentVolumeClaim:
            claimName: stores
