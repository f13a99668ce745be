# UNTRIED: this recipe has not been run on a Kubernetes cluster.
#
# It needs an image with edysgrid installed, in place of YOUR-IMAGE, and a ReadWriteMany claim named edysgrid-data
# that holds the scenario. Then, in a namespace of its own:  kubectl apply -f cluster/kubernetes.yaml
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
  template:
    metadata: {labels: {app: edysgrid, role: run}}
    spec:
      restartPolicy: OnFailure
      volumes: [{name: data, persistentVolumeClaim: {claimName: edysgrid-data}}]
      containers:
        - name: run
          image: YOUR-IMAGE
          command: [edysgrid, run, /data/scenario.toml, --out, /data/run, --resume,
                    --scheduler, "tcp://edysgrid-scheduler:8786"]
          resources: {limits: {cpu: "1", memory: 6Gi}}
          volumeMounts: [{name: data, mountPath: /data}]
