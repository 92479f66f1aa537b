name: modified_elastic_net
