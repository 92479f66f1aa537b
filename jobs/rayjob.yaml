# A job for KubeRay 1.6 or later. Build docker/Dockerfile, push it where your cluster can pull it,
# and put its name in the two `image` lines. Then: kubectl apply -f jobs/rayjob.yaml
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: ssray-results
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 10Gi
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: ssray-sweep
spec:
  entrypoint: >-
    ssray size -m scenario=paper scenario.predictors=4,8,12,16 method=mle,lsf output=sweep
    cluster.cpus=128
  backoffLimit: 2  # a retry resumes from /results/sweep
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions: {mode: token}  # KubeRay makes the token, and gives it to every pod and to itself
    enableInTreeAutoscaling: true  # ssray asks for the CPUs that it can use, up to cluster.cpus
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"  # the head runs the driver and the search actor
      template:
        spec:
          securityContext: {runAsNonRoot: true, runAsUser: 1000, fsGroup: 1000}
          containers:
            - name: ray-head
              image: ssray:0.3.0
              resources:
                requests: {cpu: "1", memory: 4Gi}
                limits: {memory: 4Gi}
              volumeMounts:
                - {name: results, mountPath: /results}
          volumes:
            - name: results
              persistentVolumeClaim: {claimName: ssray-results}
    workerGroupSpecs:
      - groupName: workers
        replicas: 1
        minReplicas: 0
        maxReplicas: 32
        rayStartParams: {}
        template:
          spec:
            securityContext: {runAsNonRoot: true, runAsUser: 1000}
            containers:
              - name: ray-worker
                image: ssray:0.3.0
                resources:
                  requests: {cpu: "4", memory: 4Gi}
                  limits: {cpu: "4", memory: 4Gi}
