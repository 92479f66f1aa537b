name: modified_ridge
