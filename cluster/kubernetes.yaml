# UNTRIED: this recipe has not been run on a Kubernetes cluster.
#
# It needs an image with edysgrid installed, in place of YOUR-IMAGE, and a ReadWriteMany claim named edysgrid-data
# that holds the scenario. Then, in a namespace of its own:  kubectl apply -f cluster/kubernetes.yaml
# It needs Kubernetes 1.31 or later. If the job fails, this shows why:  kubectl describe pods -l role=run
#
# Whoever can reach a dask port can run code through it. Never give these pods an Ingress, a LoadBalancer or a
# NodePort, and use a network plugin that enforces the policy below.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: edysgrid}
spec:
  podSelector: {matchLabels: {app: edysgrid}}
  policyTypes: [Ingress]
  ingress:
    - from: [{podSelector: {matchLabels: {app: edysgrid}}}]
---
apiVersion: v1
kind: Service
metadata: {name: edysgrid-scheduler}
spec:
  type: ClusterIP
  selector: {app: edysgrid, role: scheduler}
  ports: [{port: 8786}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: edysgrid-scheduler}
spec:
  selector: {matchLabels: {app: edysgrid, role: scheduler}}
  template:
    metadata: {labels: {app: edysgrid, role: scheduler}}
    spec:
      containers:
        - name: scheduler
          image: YOUR-IMAGE
          command: [dask, scheduler, --port, "8786", --dashboard-address, "127.0.0.1:8787"]
          resources: {limits: {cpu: "1", memory: 4Gi}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: edysgrid-workers}
spec:
  replicas: 8
  selector: {matchLabels: {app: edysgrid, role: worker}}
  template:
    metadata: {labels: {app: edysgrid, role: worker}}
    spec:
      volumes: [{name: data, persistentVolumeClaim: {claimName: edysgrid-data}}]
      containers:
        - name: worker
          image: YOUR-IMAGE
          command: [dask, worker, "tcp://edysgrid-scheduler:8786", --nthreads, "2", --memory-limit, 6GiB,
                    --dashboard-address, "127.0.0.1:0"]
          resources: {limits: {cpu: "2", memory: 6Gi}}
          volumeMounts: [{name: data, mountPath: /data}]
---
apiVersion: batch/v1
kind: Job
metadata: {name: edysgrid-run}
spec:
  # The run exits with 2 for some faults that pass, such as a scheduler that is not up yet, so that is tried again.
  backoffLimit: 6
  podFailurePolicy:
    rules:
      - {action: Ignore, onPodConditions: [{type: DisruptionTarget, status: "True"}]}
      # A bad scenario, or a budget that does not close, would be the same the next time.
      - {action: FailJob, onExitCodes: {containerName: check, operator: In, values: [1, 2]}}
      - {action: FailJob, onExitCodes: {containerName: run, operator: In, values: [1]}}
  template:
    metadata: {labels: {app: edysgrid, role: run}}
    spec:
      # With OnFailure, the pod and its message are deleted when the job gives up.
      restartPolicy: Never
      volumes: [{name: data, persistentVolumeClaim: {claimName: edysgrid-data}}]
      initContainers:
        - name: check
          image: YOUR-IMAGE
          command: [edysgrid, check, /data/scenario.toml]
          terminationMessagePolicy: FallbackToLogsOnError
          resources: {limits: {cpu: "1", memory: 6Gi}}
          volumeMounts: [{name: data, mountPath: /data}]
      containers:
        - name: run
          image: YOUR-IMAGE
          command: [edysgrid, run, /data/scenario.toml, --out, /data/run, --resume,
                    --scheduler, "tcp://edysgrid-scheduler:8786"]
          terminationMessagePolicy: FallbackToLogsOnError
          resources: {limits: {cpu: "1", memory: 6Gi}}
          volumeMounts: [{name: data, mountPath: /data}]
