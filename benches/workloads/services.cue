#config: services!: [string]: #service

#service: {
	image!:   string & =~"^[a-z0-9./]+:[0-9.]+$"
	tier!:    "development" | "staging" | "production"
	replicas: *1 | int & >=1 & <=50
	ports?: [...#port]
	env?: [string]: string
	memory!: {
		request!: int
		limit!:   int & >=request
	}
}

#port: int & >0 & <65536
